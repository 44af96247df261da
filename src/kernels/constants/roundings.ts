export const DOWN = 0;
export const UP = 1;
export const TOWARDS_ZERO = 2;
export const HALF_AWAY = 3;
export const HALF_EVEN = 4;

export type { ImageFormat } from "../../functions/images/formats.ts";
export type { ImageBox } from "../../functions/images/pixels.ts";
export type { AllowedUrls } from "../../io/urls/policy.ts";
export type { DecodeImageOptions, ImageFunctions, ResizeOptions } from "../namespaces/image.ts";
export type { DownloadOptions, UploadOptions, UrlFunctions, UrlParts } from "../namespaces/url.ts";

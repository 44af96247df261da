// A first-fit allocator for blocks of kilobytes and more, which several threads may call.
//
// Free blocks form a list in order of address, so that neighbours merge when one is freed. What lies
// past `used` has never been handed out, or has all come back. The caller remembers each block's
// size, so a block in use has no header. A new memory is all zeros, which is an empty heap.

const PAGE_BITS = 16;
const MAX_PAGES: u64 = 65535;
/** Growing is slow, and pages cost nothing until they are touched. */
const GROWTH_PAGES: u64 = 256;
/** Leaves room for the header, and keeps address 0 free to mean "none". */
const FIRST_ADDRESS: usize = 256;
const LOCK: usize = 0;
const FREE_LIST: usize = 4;
const USED: usize = 8;

// @unmanaged
export class FreeBlock {
  /** It comes first, so a link to a block can be treated like the list's head. */
  next: usize = 0;
  size: usize = 0;
}

/** The address of `size` bytes, a multiple of 64, or 0 if the memory cannot hold them. */
// @kernel
export function allocateBlock(size: usize): usize {
  lock();
  let address = takeFree(size);
  if (address == 0) address = takeNew(size);
  unlock();
  return address;
}

// @kernel
export function freeBlock(address: usize, size: usize): void {
  lock();
  let link = FREE_LIST;
  let next = load<usize>(link);
  while (next != 0 && next + blockAt(next).size < address) {
    link = next;
    next = blockAt(next).next;
  }
  if (next != 0 && next < address) {
    address = next;
    size += blockAt(next).size;
    next = blockAt(next).next;
  }
  if (next == address + size) {
    size += blockAt(next).size;
    next = blockAt(next).next;
  }
  if (address + size == FIRST_ADDRESS + load<usize>(USED)) {
    store<usize>(USED, address - FIRST_ADDRESS);
    store<usize>(link, 0);
  } else {
    blockAt(address).next = next;
    blockAt(address).size = size;
    store<usize>(link, address);
  }
  unlock();
}

function takeFree(size: usize): usize {
  for (let link = FREE_LIST; load<usize>(link) != 0; link = load<usize>(link)) {
    const address = load<usize>(link);
    const block = blockAt(address);
    if (block.size < size) continue;
    if (block.size == size) store<usize>(link, block.next);
    else {
      blockAt(address + size).next = block.next;
      blockAt(address + size).size = block.size - size;
      store<usize>(link, address + size);
    }
    return address;
  }
  return 0;
}

function takeNew(size: usize): usize {
  const used = load<usize>(USED);
  const pages = ((<u64> FIRST_ADDRESS + <u64> used + <u64> size) >> PAGE_BITS) + 1;
  if (pages > MAX_PAGES) return 0;
  // Unlike `memory.size`, this sees what other threads have added.
  const present = <u64> (pages > <u64> memory.size() ? memory.grow(0) : memory.size());
  if (pages > present && memory.grow(<i32> (min(pages + GROWTH_PAGES, MAX_PAGES) - present)) < 0) {
    return 0;
  }
  store<usize>(USED, used + size);
  return FIRST_ADDRESS + used;
}

// @inline
function blockAt(address: usize): FreeBlock {
  return changetype<FreeBlock>(address);
}

function lock(): void {
  while (atomic.cmpxchg<i32>(LOCK, 0, 1) != 0) continue;
}

function unlock(): void {
  atomic.store<i32>(LOCK, 0);
}

// What the host provides. Times are cycles on the kernel's clock.

/** Returns when the data arrives. */
export declare function readDram(row: i32, address: i32, bytes: i32, now: f64): f64;
/** Returns when the write is accepted. */
export declare function writeDram(row: i32, address: i32, bytes: i32, now: f64): f64;
/** What an L1P miss costs if L2 has the line. `density` is 0 for one that overlaps none. */
export declare function fetchStall(viaL2Cache: bool, density: f64): f64;

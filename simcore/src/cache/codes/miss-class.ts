/** Ordered as the counters of each level are, so a class can be added to the first of them. */
export enum MissClass {
  compulsory,
  capacity,
  conflict,
}

/** A finding at or above `--fail-on`, or more stalls than the baseline has. */
export const EXIT_FINDINGS = 1;
export const EXIT_COULD_NOT_RUN = 2;

/** What is known of routines that have no source in the project. */

export const ALLOCATORS = /^(malloc|calloc|realloc|memalign|MEM_(c|v)?alloc|Memory_(c|v)?alloc)$/;

/** They copy what their second argument points to, pointers included. */
export const COPIERS = /^(memcpy|memmove)$/;

const STANDARD =
  /^(mem(cpy|move|set|cmp|chr)|str\w+|\w*printf|\w*scanf|f(read|write|gets|puts|open|close)|puts|free|ato[ifl])$/;
/** TI's signal and image libraries, and OpenCV. */
const KERNELS = /^(DSP|DSPF|IMG|VLIB|VXLIB|DSPLIB|MATHLIB)_|^cv[A-Z]/;
const INTRINSICS = /^_[a-z][a-z0-9_]*$|^__[a-z]|^c7x::/;

/** Whether the routine only reads and writes its arguments with the CPU, and keeps no address. */
export function usesOnlyTheCpu(name: string): boolean {
  return [STANDARD, KERNELS, INTRINSICS, ALLOCATORS].some((kind) => kind.test(name));
}

/** The widest alignment that such a routine may ask of its arguments. */
export function alignmentAskedBy(name: string): number {
  return KERNELS.test(name) ? Infinity : 1;
}

const MATHEMATICS =
  /^(a?(sin|cos|tan)h?|atan2|exp|exp2|log|log2|log10|pow|sqrt|fabs|floor|ceil|round|trunc|fmod|fmin|fmax|l?abs)(f|sp|dp)?$/;
const ARITHMETIC_INTRINSICS =
  /^_(d?(add|sub|abs|mpy|cmpy|dotp|pack|unpk|min|max|avg|cmp|shr|shl)\w*|ext\w*|norm|lmbd|bit[cr]\w*|hi\w?|lo\w?|[fdl]+to\w+|ito\w+|rcp[sd]p|rsqr[sd]p|fabsf?|[sd]pint|swap4|rotl|nassert)$/;

/** Whether the result depends on the arguments alone. Saturating intrinsics only ever set a flag. */
export function isPure(name: string): boolean {
  return [MATHEMATICS, ARITHMETIC_INTRINSICS, /^_s(add|sub|mpy|shl|pack|at)\w*$/].some((kind) =>
    kind.test(name),
  );
}

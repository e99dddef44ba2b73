/** A word of the language. `snippet` marks the places to fill in with `$1`, `$2` and so on. */
export interface Term {
  name: string;
  snippet?: string;
  meaning: string;
}

function term(name: string, meaning: string, snippet?: string): Term {
  return { name, meaning, snippet };
}

export const DIRECTIVES = [
  term('MEMORY', 'Names the address ranges that sections may go to.', 'MEMORY\n{\n\t$0\n}'),
  term('SECTIONS', 'Builds the output sections and places them.', 'SECTIONS\n{\n\t$0\n}'),
];

export const OPTIONS = [
  term('-stack', 'Sets the size of the C stack, the .stack section.'),
  term('-heap', 'Sets the size of the heap that malloc uses, the .sysmem section.'),
  term('--stack_size', 'Sets the size of the C stack, the .stack section.'),
  term('--heap_size', 'Sets the size of the heap that malloc uses, the .sysmem section.'),
  term('-c', 'Start-up code initialises variables from the tables in .cinit.'),
  term('-cr', 'The loader initialises variables.'),
  term('--rom_model', 'Start-up code initialises variables from the tables in .cinit.'),
  term('--ram_model', 'The loader initialises variables.'),
  term('-l', 'Links a library, or reads a command file, found on the search path.'),
  term('-i', 'Adds a folder to the search path.'),
  term('-m', 'Writes a map file.'),
  term('--args', 'Reserves room in .args for argc and argv.'),
  term('--define', 'Defines a macro for the command files that follow.'),
  term('--diag_suppress', 'Silences a diagnostic, by number.'),
  term('--entry_point', 'Names the symbol at which the program starts.'),
  term('--retain', 'Keeps a symbol or section although nothing refers to it.'),
];

export const RANGE_PROPERTIES = [
  term('origin', 'The first address of the range. Short forms: org, o.', 'origin = $0'),
  term('length', 'The size of the range. Short forms: len, l.', 'length = $0'),
  term('fill', 'The value that holes and unused space are filled with.', 'fill = $0'),
];

export const RANGE_OPERATORS = [
  term('start', 'The start of a range; on a section, a symbol for its start.', 'start($1)'),
  term('end', 'The address just past a range; on a section, a symbol for its end.', 'end($1)'),
  term('size', 'The length of a range; on a section, a symbol for its size.', 'size($1)'),
];

export const GROUPS = [
  term('GROUP', 'Keeps its sections together, in written order.', 'GROUP\n{\n\t$1\n} > $0'),
  term('UNION', 'Gives its sections one run address.', 'UNION\n{\n\t$1\n} run = $0'),
];

export const SECTION_PROPERTIES = [
  term('load', 'Where the section is loaded; without run, also where it runs.', 'load = $0'),
  term('run', 'Where the section runs. The program must copy it there.', 'run = $0'),
  term('align', 'Starts the section at a multiple of a power of two.', 'align($1)'),
  term('palign', 'Aligns the start, and pads the size to the same multiple.', 'palign($1)'),
  term('block', 'Keeps the section from crossing a multiple of this size.', 'block($1)'),
  term('fill', 'The value that holes are filled with.', 'fill = $0'),
  term('type', 'Changes how the section is allocated or initialised.', 'type = $0'),
  term('PAGE', 'Selects an address space. The default is 0.', 'PAGE = $0'),
  term('HIGH', 'Places the section at the top of its range.', '(HIGH)'),
  term('table', 'Makes a copy table that takes the section from load to run.', 'table($1)'),
  ...['LOAD', 'RUN'].flatMap((phase) =>
    ['START', 'END', 'SIZE'].map((part) =>
      term(
        `${phase}_${part}`,
        `Defines a symbol for the section's ${phase.toLowerCase()} ${part.toLowerCase()}.`,
        `${phase}_${part}($1)`,
      ),
    ),
  ),
];

export const TYPES = [
  term('NOLOAD', 'Takes memory, but its contents are not in the output file.'),
  term('NOINIT', 'Takes memory, but start-up code does not initialise it.'),
  term('DSECT', 'Gives its symbols addresses, but takes no memory and is not loaded.'),
  term('COPY', 'Takes no memory, but its contents are in the output file.'),
];

/** The sections that TI's compilers and linkers name themselves. */
export const TOOL_SECTIONS = [
  term('.text', 'Code.'),
  term('.const', 'Constant data and string literals.'),
  term('.switch', 'Jump tables of switch statements.'),
  term('.cinit', 'Tables from which start-up code initialises variables.'),
  term('.pinit', 'The table of C++ constructors (COFF).'),
  term('.init_array', 'The table of C++ constructors (EABI).'),
  term('.binit', 'Copy tables that start-up code applies.'),
  term('.ovly', 'Copy tables made by table().'),
  term('.bss', 'Variables; on C6000, the near ones. In EABI, only the uninitialised.'),
  term('.data', 'Initialised data.'),
  term('.rodata', 'Constants; on C6000, the near ones.'),
  term('.neardata', 'Near initialised variables (C6000 EABI).'),
  term('.far', 'Far variables such as arrays (C6000). In EABI, only the uninitialised.'),
  term('.fardata', 'Far initialised variables (C6000 EABI).'),
  term('.ebss', 'Variables (C2000 COFF).'),
  term('.econst', 'Constant data and string literals (C2000 COFF).'),
  term('.stack', 'The C stack. -stack sets its size.'),
  term('.sysmem', 'The heap that malloc uses. -heap sets its size.'),
  term('.esysmem', 'The heap that malloc uses (C2000 COFF).'),
  term('.cio', 'The buffer of printf and its kin.'),
  term('.args', 'Room for argc and argv.'),
  term('.c6xabi.exidx', 'The index of C++ exception tables (C6000 EABI).'),
  term('.c6xabi.extab', 'C++ exception tables (C6000 EABI).'),
  term('.TI.ramfunc', 'Functions with the ramfunc attribute.'),
  term('.TI.noinit', 'Variables with the NOINIT pragma.'),
  term('.TI.persistent', 'Variables with the PERSISTENT pragma.'),
];

export const KEYWORDS = [
  ...DIRECTIVES,
  ...RANGE_PROPERTIES,
  ...RANGE_OPERATORS,
  ...GROUPS,
  ...SECTION_PROPERTIES,
  ...TYPES,
];

export function toolSection(name: string): Term | undefined {
  return TOOL_SECTIONS.find((section) => section.name === name);
}

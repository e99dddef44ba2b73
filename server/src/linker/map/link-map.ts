/** What a map file or a `_linkInfo.xml` says of a finished link. */
export interface LinkMap {
  file: string;
  /** The linker's, which is also the compiler's: "7.4.4". */
  version?: string;
  /** The banner's processor family: "TMS320C6x", "C7000", "TMS320C2000". */
  family?: string;
  abi: 'coff' | 'eabi';
  ranges: MapRange[];
  /** Those that take memory on the target, so no DSECT or COPY section. */
  sections: MapSection[];
  /** Global symbols by their link names: in COFF, C names have a leading underscore. */
  symbols: Map<string, number>;
}

export interface MapRange {
  name: string;
  page: number;
  origin: number;
  length: number;
  used: number;
}

export interface MapSection {
  name: string;
  page: number;
  /** The run address. */
  address: number;
  /** Only where it differs from the run address. */
  loadAddress?: number;
  size: number;
  initialized: boolean;
  pieces: MapPiece[];
}

/** An input section, at its run address. */
export interface MapPiece {
  name: string;
  /** '' for common symbols and for what the linker generates. */
  object: string;
  library?: string;
  address: number;
  size: number;
}

/** What both file formats state outright. */
export interface MapContents extends Pick<LinkMap, 'ranges' | 'sections' | 'symbols'> {
  /** Such as "TMS320C6x Linker PC v7.4.4". */
  banner: string;
}

import type {
  Block,
  HotSpot,
  LoopDetail,
  Overview,
} from '../../../../server/src/service/views/view-data';
import type { Cursor, Tab, ToPage } from '../messages';

export interface PageState {
  tab: Tab;
  overview?: Overview;
  notice?: string;
  loopId?: string;
  /** The range, section or symbol in focus, by name and file, as its address may change. */
  block?: Pick<Block, 'name' | 'place'>;
  cursor?: Cursor;
  /** Kept over an edit until the new one is in, so that the picture does not flicker. */
  detail?: { id: string; value?: LoopDetail; failure?: string; outdated: boolean };
}

export type Action =
  ToPage | { kind: 'select loop'; id: string } | { kind: 'select block'; block: Block };

export function reduce(state: PageState, action: Action): PageState {
  switch (action.kind) {
    case 'overview':
      return withOverview(state, action.overview);
    case 'notice':
      return { tab: state.tab, cursor: state.cursor, notice: action.text };
    case 'detail': {
      const { id, detail: value, failure } = action;
      return id === state.loopId
        ? { ...state, detail: { id, value, failure, outdated: false } }
        : state;
    }
    case 'cursor':
      return following({ ...state, cursor: action.cursor });
    case 'show':
      return { ...state, tab: action.tab };
    case 'select loop':
      return { ...state, loopId: action.id, cursor: undefined };
    case 'select block':
      return { ...state, block: action.block };
  }
}

export function isSameBlock(block: Block, other: PageState['block']): boolean {
  return block.name === other?.name && block.place?.file === other.place?.file;
}

function withOverview(state: PageState, overview: Overview): PageState {
  const isKept = overview.hotSpots.some(({ id }) => id === state.loopId);
  return following({
    ...state,
    overview,
    notice: undefined,
    loopId: isKept ? state.loopId : overview.hotSpots.at(0)?.id,
    detail: state.detail && { ...state.detail, outdated: true },
  });
}

/** Where the cursor is on nothing that a view shows, the selection stays. */
function following(state: PageState): PageState {
  const { overview, cursor } = state;
  if (!overview || !cursor) return state;
  return {
    ...state,
    loopId: loopAt(overview.hotSpots, cursor)?.id ?? state.loopId,
    block: blockAt(overview, cursor) ?? state.block,
  };
}

function loopAt(hotSpots: readonly HotSpot[], { file, line }: Cursor): HotSpot | undefined {
  return hotSpots
    .filter(({ place, lastLine }) => place.file === file && place.line <= line && line <= lastLine)
    .sort((a, b) => b.place.line - a.place.line || b.place.column - a.place.column)
    .at(0);
}

function blockAt({ memory }: Overview, { file, line, word }: Cursor): Block | undefined {
  const sections = memory.flatMap((range) => range.sections);
  const blocks: Block[] = [...sections.flatMap(({ symbols }) => symbols), ...sections, ...memory];
  const named = blocks.filter(({ name }) => name === word || name === word?.split('.')[0]);
  return (
    named.find(({ place }) => place?.file === file) ??
    named.at(0) ??
    blocks.find(({ place }) => place?.file === file && place.line === line)
  );
}

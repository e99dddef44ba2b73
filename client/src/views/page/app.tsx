import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useReducer } from 'preact/hooks';
import type { Overview } from '../../../../server/src/service/views/view-data';
import type { Tab } from '../messages';
import { CacheView } from './cache-view';
import { Choice } from './controls';
import { Reveal, type Host } from './host';
import { HotSpotsView } from './hot-spots-view';
import { MeasuredView } from './measured-view';
import { MemoryView } from './memory-view';
import { reduce, type Action, type PageState } from './state';

const TITLES: Record<Tab, string> = {
  'hot spots': 'Hot spots',
  cache: 'Cache map',
  memory: 'Memory map',
  measured: 'Measured',
};

const ADDRESSES: Record<Overview['addresses'], string> = {
  map: 'addresses from the map file',
  'stale map': 'addresses placed again, as the map file is stale',
  predicted: 'predicted addresses',
};

export interface ViewProps {
  state: PageState;
  overview: Overview;
  dispatch: (action: Action) => void;
}

const VIEWS: Record<Tab, (props: ViewProps) => JSX.Element> = {
  'hot spots': HotSpotsView,
  cache: CacheView,
  memory: MemoryView,
  measured: MeasuredView,
};

export function App({ host }: { host: Host }): JSX.Element {
  const [state, dispatch] = useReducer(reduce, { tab: 'hot spots' });
  const { overview, loopId, notice } = state;
  const tabs = (Object.keys(TITLES) as Tab[]).filter(
    (each) => each !== 'measured' || overview?.measured,
  );
  const tab = tabs.includes(state.tab) ? state.tab : tabs[0];
  const needsDetail = tab === 'hot spots' || tab === 'cache';

  useLayoutEffect(() => host.connect(dispatch), [host]);
  useEffect(() => {
    if (needsDetail && loopId !== undefined) host.askForDetail(loopId);
  }, [host, overview, loopId, needsDetail]);

  if (!overview)
    return (
      <p class="empty" role="status">
        {notice ?? 'Analysing…'}
      </p>
    );
  const View = VIEWS[tab];
  return (
    <Reveal.Provider value={host.reveal}>
      <header>
        <Choice
          role="tablist"
          label="Views"
          options={tabs}
          chosen={tab}
          titleOf={(each) => TITLES[each]}
          onChoose={(chosen) => dispatch({ kind: 'show', tab: chosen })}
        />
        <Subtitle overview={overview} />
      </header>
      <div role="tabpanel" aria-label={TITLES[tab]}>
        <View state={state} overview={overview} dispatch={dispatch} />
      </div>
    </Reveal.Provider>
  );
}

function Subtitle({
  overview: { project, device, addresses },
}: {
  overview: Overview;
}): JSX.Element {
  const target = device ? `${device.name}${device.guess ? ' (a guess)' : ''}` : 'no cache model';
  return (
    <p class="muted subtitle" title={device?.guess}>
      {project} · {target} · {ADDRESSES[addresses]}
    </p>
  );
}

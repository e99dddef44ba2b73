import { render, type JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { ReportedViews } from '../../../../server/src/service/views/view-data';
import { App } from './app';
import { editorHost, reportHost } from './host';
import './styles/theme.css';
import './styles/page.css';
import './styles/charts.css';

const embedded = document.getElementById('report-data')?.textContent;
const root = document.body.appendChild(document.createElement('main'));
render(embedded ? <Report programs={JSON.parse(embedded)} /> : <App host={editorHost()} />, root);

function Report({ programs }: { programs: ReportedViews[] }): JSX.Element {
  const [shown, show] = useState(0);
  const host = useMemo(() => reportHost(programs[shown]), [programs, shown]);
  return (
    <>
      <div class="masthead">
        <span>Stallscope report</span>
        {programs.length > 1 && (
          <select
            aria-label="Program"
            onChange={({ currentTarget }) => show(currentTarget.selectedIndex)}
          >
            {programs.map(({ overview }) => (
              <option>{overview.project}</option>
            ))}
          </select>
        )}
      </div>
      <App key={shown} host={host} />
    </>
  );
}

import type { JSX } from 'preact';
import { count } from '../../../../server/src/analysis/wording';
import type {
  ComparedRow,
  SourceSummary,
} from '../../../../server/src/service/measurements/comparison-table';
import {
  errorText,
  estimatedText,
  unmatchedText,
} from '../../../../server/src/service/measurements/wording';
import type { ViewProps } from './app';
import { shortPlace, SourceLink } from './controls';

export function MeasuredView({ overview: { measured } }: ViewProps): JSX.Element {
  return (
    <>
      {measured?.sources.map((source) => (
        <Source source={source} rows={measured.rows.filter((row) => row.source === source.file)} />
      ))}
    </>
  );
}

function Source({ source, rows }: { source: SourceSummary; rows: ComparedRow[] }): JSX.Element {
  const { file, format, failure, notes, unmatched } = source;
  return (
    <section>
      <h2>
        <SourceLink place={{ file, line: 1, column: 1 }}>{file}</SourceLink>{' '}
        <span class="muted">{format}</span>
      </h2>
      {failure && <p class="finding">Not read: {failure}.</p>}
      {rows.length > 0 && <Figures rows={rows} />}
      {notes.map((note) => (
        <p class="muted">{note}</p>
      ))}
      {unmatched.length > 0 && <h3>Unmatched rows</h3>}
      <ul>
        {unmatched.map((group) => (
          <li>
            <SourceLink place={{ file, line: group.rows[0], column: 1 }}>
              {unmatchedText(group)}
            </SourceLink>
          </li>
        ))}
      </ul>
    </section>
  );
}

function Figures({ rows }: { rows: ComparedRow[] }): JSX.Element {
  return (
    <table>
      <thead>
        <tr>
          <th>Where</th>
          <th>Figure</th>
          <th class="figure">Measured</th>
          <th class="figure">Estimated</th>
          <th class="figure">Error</th>
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr>
            <td>
              <SourceLink place={row.place}>{row.subject}</SourceLink>{' '}
              <small class="muted">{row.place && shortPlace(row.place)}</small>
            </td>
            <td>
              {row.label} <small class="muted">{row.remark}</small>
            </td>
            <td class="figure strong">{count(row.measured)}</td>
            <td class="figure">{estimatedText(row)}</td>
            <td class="figure">{errorText(row)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

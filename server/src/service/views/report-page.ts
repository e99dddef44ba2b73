import { createHash } from 'node:crypto';
import type { ReportedViews } from './view-data';

/** The renderer that the editor's panel loads too. */
export interface PageAssets {
  script: string;
  style: string;
}

/** One HTML file that may run only its own script and style, and may fetch nothing. */
export function reportPage(
  programs: readonly ReportedViews[],
  { script, style }: PageAssets,
): string {
  const policy = `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}; base-uri 'none'; form-action 'none'`;
  // Without a "<", no name can end the element.
  const data = JSON.stringify(programs).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Stallscope report</title>
<style>${style}</style>
</head>
<body class="report">
<noscript>This report draws its views with a script.</noscript>
<script type="application/json" id="report-data">${data}</script>
<script>${script}</script>
</body>
</html>
`;
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

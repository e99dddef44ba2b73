import type { Check } from '../../service/check';
import type { LoopDetail } from '../../service/views/view-data';
import { Views } from '../../service/views/views';
import type { ProjectViews } from '../protocol';
import type { Session } from './session';

const viewsByCheck = new WeakMap<Check, Views>();

export async function overview(session: Session, file: string): Promise<ProjectViews> {
  const check = await session.check(file);
  const rootUri = session.convert.uri(check.analysis.project.root);
  return { rootUri, overview: viewsOf(session, check).overview() };
}

export async function loopDetail(
  session: Session,
  { file, id }: { file: string; id: string },
): Promise<LoopDetail | undefined> {
  return viewsOf(session, await session.check(file)).loopDetail(id);
}

function viewsOf({ options }: Session, check: Check): Views {
  const views = viewsByCheck.get(check) ?? new Views(check, options);
  viewsByCheck.set(check, views);
  return views;
}

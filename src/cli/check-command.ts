import { enableValidation } from '../typeorm/enable';
import type { Request } from './arguments';
import { checkRules } from './check/check';
import type { Remark } from './check/remark';
import { openOffline } from './data-source';
import { counted, type Output } from './output';

function linesOf({ entity, attribute, rule, message, fix }: Remark): string {
  const place = [attribute === undefined ? entity : `${entity}.${attribute}`, rule].filter(Boolean).join('  ');
  return `${place}: ${message}${fix === undefined ? '' : `\n  Fix: ${fix}`}`;
}

/** Resolves to whether the rules are sound. */
export async function runCheck({ file, infer }: Request, output: Output): Promise<boolean> {
  const dataSource = await openOffline(file);
  if (infer) enableValidation(dataSource, { infer });
  const { findings, notes, entities, rules } = checkRules(dataSource);
  for (const finding of findings) await output.finding(finding, () => linesOf(finding));
  const checked = `Checked ${counted(rules, 'rule')} of ${counted(entities, 'entity', 'entities')}`;
  await output.finish({ notes, entities, rules }, [
    ...notes.map((note) => `Note: ${linesOf(note)}`),
    `${checked}: ${findings.length === 0 ? 'no findings' : counted(findings.length, 'finding')}.`,
  ]);
  return findings.length === 0;
}

import { audit } from '../typeorm/audit/audit';
import type { AuditFinding, AuditProgress, AuditReport } from '../typeorm/audit/types';
import type { Request } from './arguments';
import { originOf } from './cause';
import { openForReading } from './data-source';
import { counted, type Output, toJson } from './output';

const BAR_WIDTH = 24;

function lineOf({ entity, key, attribute, code }: AuditFinding): string {
  const parts = Object.entries(key).map(([name, value]) => `${name}=${toJson(value)}`);
  return [entity, parts.join(' '), attribute, code].join('  ');
}

function barOf({ entity, done, total }: AuditProgress): string {
  // Rows may have been added since they were counted.
  const share = done / Math.max(total, done);
  const bar = '█'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
  return `${bar} ${Math.floor(share * 100)}%  ${done.toLocaleString('en')} of ${counted(total, 'row')}  ${entity}`;
}

function summaryOf({ rows, invalidRows, entities, totals }: Omit<AuditReport, 'findings'>): string[] {
  const width = totals[0]?.count.toLocaleString('en').length ?? 0;
  const perRule = totals.map(
    ({ entity, attribute, code, count }) =>
      `  ${count.toLocaleString('en').padStart(width)}  ${entity}.${attribute}  ${code}`,
  );
  const checked = `Checked ${counted(rows, 'row')} of ${counted(entities.length, 'entity', 'entities')}`;
  if (invalidRows === 0) return [`${checked}: all valid.`];
  return ['Totals per rule:', ...perRule, '', `${checked}: ${invalidRows.toLocaleString('en')} invalid.`];
}

/** Resolves to whether every row is valid. */
export async function runAudit(
  { file, entities, scenario, infer, withDeleted }: Request,
  output: Output,
): Promise<boolean> {
  const dataSource = await openForReading(file);
  const explained = new Set<string>();
  const { rows, invalidRows, ...report } = await audit(dataSource, {
    entities,
    scenario,
    infer,
    withDeleted,
    onFinding: (finding) => output.finding(finding, () => lineOf(finding)),
    onProgress: output.isTerminal ? (progress) => output.showStatus(barOf(progress)) : undefined,
    onException(error, { entity }) {
      const explanation = `a rule or a listener of ${entity} threw ${originOf(error)}`;
      if (!explained.has(explanation)) output.warn(explanation);
      explained.add(explanation);
    },
  });
  await dataSource.destroy();
  const summary = { totals: report.totals, entities: report.entities, rows, invalidRows };
  await output.finish(summary, summaryOf(summary));
  return invalidRows === 0;
}

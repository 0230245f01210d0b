import type { DataSource } from 'typeorm';
import { RuleConfigError } from '../../core/rule/errors';
import { keyOf } from '../../core/rule/issues';
import { remember } from '../../core/util/values';
import type { Table } from '../table/table';
import { type Fault, judge } from './judge';
import { whileOpen } from './read-only';
import { countRows, keyOfRow, pagesToAudit } from './rows';
import { tablesToAudit } from './tables';
import type { AuditFinding, AuditOptions, AuditReport } from './types';

const OPTIONS: readonly string[] = [
  'entities',
  'scenario',
  'infer',
  'withDeleted',
  'context',
  'onFinding',
  'onException',
  'onProgress',
] satisfies (keyof AuditOptions)[];

/** One call of `audit()`: it reads each table in pages, has the rules judge them, and counts what they find. */
class Audit {
  private readonly entities: AuditReport['entities'] = [];
  private readonly totals = new Map<string, { entity: string; attribute: string; code: string; count: number }>();
  private readonly findings: AuditFinding[] = [];
  private done = 0;
  private total = 0;

  constructor(private readonly options: AuditOptions) {}

  async run(tables: readonly Table[]): Promise<AuditReport> {
    const { entities, findings, options } = this;
    if (options.onProgress) for (const table of tables) this.total += await countRows(table, options);
    for (const table of tables) await this.checkTable(table);
    return {
      rows: this.done,
      invalidRows: entities.reduce((sum, { invalidRows }) => sum + invalidRows, 0),
      entities,
      totals: [...this.totals.values()].sort((left, right) => right.count - left.count),
      findings,
    };
  }

  private async checkTable(table: Table): Promise<void> {
    const { context, onProgress } = this.options;
    const tally = { entity: table.metadata.name, rows: 0, invalidRows: 0 };
    this.entities.push(tally);
    for await (const rows of pagesToAudit(table, this.options)) {
      const faults = await judge(rows, { manager: table.dataSource.manager, context });
      for (const fault of faults) await this.record(tally.entity, fault);
      tally.rows += rows.length;
      tally.invalidRows += new Set(faults.map(({ row }) => row)).size;
      this.done += rows.length;
      await onProgress?.({ entity: tally.entity, done: this.done, total: this.total });
    }
  }

  private async record(entity: string, { row, path, code, thrown }: Fault): Promise<void> {
    const { onFinding, onException } = this.options;
    const attribute = keyOf(path.filter((key) => typeof key === 'string'));
    remember(this.totals, `${entity} ${attribute} ${code}`, () => ({ entity, attribute, code, count: 0 })).count += 1;
    const finding = { entity, key: keyOfRow(row), attribute: keyOf(path), code };
    if (onFinding) await onFinding(finding);
    else this.findings.push(finding);
    if (thrown) await onException?.(thrown.error, finding);
  }
}

export async function audit(dataSource: DataSource, options: AuditOptions = {}): Promise<AuditReport> {
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (unknown) throw new RuleConfigError(`audit() has no option "${unknown}". It takes ${OPTIONS.join(', ')}.`);
  if (typeof options.infer === 'string' && options.infer !== 'exact')
    throw new RuleConfigError(`Option "infer" of audit() takes true, false or 'exact'.`);
  if (dataSource.options.type === 'mongodb') throw new RuleConfigError('audit() needs an SQL database.');
  return whileOpen(dataSource, async () => new Audit(options).run(tablesToAudit(dataSource, options)));
}

/** PostgreSQL writes money as its `lc_monetary` says: -$1,200.50, (£1,200.50), 1.200,50 € or ¥1,200. */
export function amountOf(money: string): string {
  const [, whole = money, cents] = /^(.*)[.,](\d\d?)\D*$/.exec(money) ?? [];
  return `${/[-(\u2212]/.test(money) ? '-' : ''}${whole.replace(/\D/g, '')}${cents ? `.${cents}` : ''}`;
}

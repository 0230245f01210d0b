/** `firstName` and `first_name` become "First Name". */
export function generateLabel(attribute: string): string {
  return attribute
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1 $2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1 $2')
    .split(/[\s._-]+/)
    .filter(Boolean)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join(' ');
}

export function translateLabel(label: string, _locale: string | undefined): string {
  return label;
}

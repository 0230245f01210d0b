const en = {
  heading: 'New article',
  title: 'Title',
  slug: 'Slug',
  contact: 'Contact',
  categoryId: 'Category',
  save: 'Save',
  saved: 'The article was saved.',
  failed: 'The article could not be saved. Please try again.',
};

const de: typeof en = {
  heading: 'Neuer Artikel',
  title: 'Titel',
  slug: 'Kurzname',
  contact: 'Kontakt',
  categoryId: 'Kategorie',
  save: 'Speichern',
  saved: 'Der Artikel wurde gespeichert.',
  failed: 'Der Artikel konnte nicht gespeichert werden. Bitte versuchen Sie es erneut.',
};

const wanted = new URLSearchParams(location.search).get('lang') ?? navigator.language;

export const language = wanted.startsWith('de') ? 'de' : 'en';
export const texts = { en, de }[language];

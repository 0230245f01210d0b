import { configureMessages } from 'typeorm-rules';
import { de } from 'typeorm-rules/locales';

configureMessages({
  messages: { de: { ...de, 'Another article has this slug.': 'Ein anderer Artikel hat schon diesen Kurznamen.' } },
  labels: { de: { Title: 'Titel', Slug: 'Kurzname', Contact: 'Kontakt', Category: 'Kategorie' } },
});

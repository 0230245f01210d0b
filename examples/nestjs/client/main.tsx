import { createRoot } from 'react-dom/client';
import { clientSchema } from 'typeorm-rules/browser';
import { ArticleForm, type Values } from './article-form';
import { language, texts } from './texts';

async function start(): Promise<void> {
  const response = await fetch('/form', { headers: { 'Accept-Language': language } });
  const { rules, categories } = await response.json();
  document.documentElement.lang = language;
  createRoot(document.getElementById('root')!).render(
    <>
      <nav>
        <a href="?lang=en">English</a>
        <a href="?lang=de">Deutsch</a>
        <a href="/docs">API</a>
      </nav>
      <h1>{texts.heading}</h1>
      <ArticleForm schema={clientSchema<Values>(rules)} categories={categories} />
    </>,
  );
}

void start();

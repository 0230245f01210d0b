import { createDto } from 'typeorm-rules/nestjs';
import { Article } from './article.entity';

export class CreateArticle extends createDto(Article, { pick: ['title', 'slug', 'contact', 'categoryId'] }) {}

export class EditArticle extends createDto(Article, {
  pick: ['title', 'slug', 'contact', 'categoryId'],
  partial: true,
}) {}

export class ReviewArticle extends createDto(Article, {
  scenario: 'review',
  pick: ['title', 'status'],
  partial: true,
}) {}

export class FindArticles extends createDto(Article, {
  scenario: 'review',
  pick: ['status', 'categoryId'],
  partial: true,
}) {}

import { Body, Controller, Get, NotFoundException, Param, ParseIntPipe, Patch, Post } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { Repository } from 'typeorm';
import { load, toStandardSchema } from 'typeorm-rules';
import { RulesPipe } from 'typeorm-rules/nestjs';
import { Article } from './article.entity';

@Controller('articles')
export class ArticlesController {
  constructor(@InjectRepository(Article) private readonly articles: Repository<Article>) {}

  @Get(':id')
  async find(@Param('id', ParseIntPipe) id: number): Promise<Article> {
    const article = await this.articles.findOneBy({ id });
    if (!article) throw new NotFoundException();
    return article;
  }

  /** Through Nest's own Standard Schema support. */
  @Post()
  create(@Body({ schema: toStandardSchema(Article) }) article: Article): Promise<Article> {
    return this.articles.save(article);
  }

  /** Loads the body into the stored record, and lets `save()` refuse. */
  @Patch(':id')
  async edit(@Param('id', ParseIntPipe) id: number, @Body() body: unknown): Promise<Article> {
    const article = await this.find(id);
    load(article, body);
    return this.articles.save(article);
  }

  /** A partial body in a scenario, through the pipe that also works before Nest 12. */
  @Patch(':id/review')
  async review(
    @Param('id', ParseIntPipe) id: number,
    @Body(new RulesPipe(Article, { scenario: 'review', partial: true })) changes: Partial<Article>,
  ): Promise<Article> {
    return this.articles.save(Object.assign(await this.find(id), changes), { scenario: 'review' });
  }
}

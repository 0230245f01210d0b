import { Body, Controller, Get, NotFoundException, Param, ParseIntPipe, Patch, Post, Query, Req } from '@nestjs/common';
import { ApiResponse } from '@nestjs/swagger';
import { InjectRepository } from '@nestjs/typeorm';
import type { Request } from 'express';
import { IsNull, type Repository } from 'typeorm';
import { validationResponse } from 'typeorm-rules/nestjs';
import { Article } from './article.entity';
import { CreateArticle, EditArticle, FindArticles, ReviewArticle } from './article.requests';
import { TenantsService } from './tenants.service';

@Controller('articles')
@ApiResponse(validationResponse)
export class ArticlesController {
  constructor(
    @InjectRepository(Article) private readonly articles: Repository<Article>,
    private readonly tenants: TenantsService,
  ) {}

  @Post()
  create(@Req() request: Request, @Body() body: CreateArticle): Promise<Article> {
    return this.articles.save(this.articles.create({ ...body, tenant: this.tenants.of(request) }));
  }

  @Get()
  list(@Req() request: Request, @Query() { categoryId, ...query }: FindArticles): Promise<Article[]> {
    const category = categoryId === undefined ? {} : { categoryId: categoryId ?? IsNull() };
    return this.articles.findBy({ ...query, ...category, tenant: this.tenants.of(request) });
  }

  @Get(':id')
  async find(@Req() request: Request, @Param('id', ParseIntPipe) id: number): Promise<Article> {
    const article = await this.articles.findOneBy({ id, tenant: this.tenants.of(request) });
    if (!article) throw new NotFoundException();
    return article;
  }

  /** The pipe checks what was sent. `save()` adds `unique` and `exist`, which need the stored row. */
  @Patch(':id')
  async edit(@Req() request: Request, @Param('id', ParseIntPipe) id: number, @Body() body: EditArticle) {
    return this.articles.save(Object.assign(await this.find(request, id), body));
  }

  @Patch(':id/review')
  async review(@Req() request: Request, @Param('id', ParseIntPipe) id: number, @Body() body: ReviewArticle) {
    return this.articles.save(Object.assign(await this.find(request, id), body), { scenario: 'review' });
  }
}

import { Controller, Get, Req } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { InjectRepository } from '@nestjs/typeorm';
import type { Request } from 'express';
import type { Repository } from 'typeorm';
import { toClientRules } from 'typeorm-rules/forms';
import { CreateArticle } from './article.requests';
import { Category } from './category.entity';
import { TenantsService } from './tenants.service';

/** What the React form needs: the rules of the request that it sends, and the tenant's categories. */
@Controller('form')
@ApiExcludeController()
export class FormController {
  constructor(
    @InjectRepository(Category) private readonly categories: Repository<Category>,
    private readonly tenants: TenantsService,
  ) {}

  @Get()
  async describe(@Req() request: Request) {
    return {
      rules: toClientRules(CreateArticle, { locale: request.get('Accept-Language') }),
      categories: await this.categories.findBy({ tenant: this.tenants.of(request) }),
    };
  }
}

import { Module, type OnModuleInit } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import type { Request } from 'express';
import { DataSource } from 'typeorm';
import { enableValidation } from 'typeorm-rules';
import { RulesModule } from 'typeorm-rules/nestjs';
import { Article } from './article.entity';
import { ArticlesController } from './articles.controller';
import { Category } from './category.entity';
import { FormController } from './form.controller';
import './messages';
import { TenantsModule } from './tenants.module';
import { type RequestContext, TenantsService } from './tenants.service';

@Module({
  imports: [
    TypeOrmModule.forRootAsync({
      useFactory: () => ({ type: 'better-sqlite3', database: ':memory:', autoLoadEntities: true, synchronize: true }),
      dataSourceFactory: (options) => enableValidation(new DataSource(options!)).initialize(),
    }),
    TypeOrmModule.forFeature([Article, Category]),
    TenantsModule,
    // Every rule of a request gets this context, and every message the language of its Accept-Language.
    RulesModule.forRootAsync({
      imports: [TenantsModule],
      inject: [TenantsService],
      useFactory: (tenants: TenantsService) => ({
        context: (request: Request): RequestContext => ({ tenant: tenants.of(request) }),
      }),
    }),
  ],
  controllers: [ArticlesController, FormController],
})
export class AppModule implements OnModuleInit {
  constructor(private readonly dataSource: DataSource) {}

  async onModuleInit(): Promise<void> {
    await this.dataSource.manager.insert(Category, [
      { id: 1, tenant: 'acme', name: 'Anvils' },
      { id: 2, tenant: 'acme', name: 'Rockets' },
      { id: 3, tenant: 'globex', name: 'Lasers' },
    ]);
  }
}

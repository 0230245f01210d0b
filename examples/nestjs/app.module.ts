import { Module, StandardSchemaValidationPipe } from '@nestjs/common';
import { APP_FILTER, APP_PIPE } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { enableValidation } from 'typeorm-rules';
import { exceptionFactory, ValidationErrorFilter } from 'typeorm-rules/nestjs';
import { Article } from './article.entity';
import { ArticlesController } from './articles.controller';

@Module({
  imports: [
    TypeOrmModule.forRootAsync({
      useFactory: () => ({ type: 'better-sqlite3', database: ':memory:', entities: [Article], synchronize: true }),
      dataSourceFactory: (options) => enableValidation(new DataSource(options!)).initialize(),
    }),
    TypeOrmModule.forFeature([Article]),
  ],
  controllers: [ArticlesController],
  providers: [
    { provide: APP_PIPE, useValue: new StandardSchemaValidationPipe({ exceptionFactory }) },
    { provide: APP_FILTER, useClass: ValidationErrorFilter },
  ],
})
export class AppModule {}

// A Nest application for the tests. It runs in a process of its own, since Jest cannot load Nest 12, which is ESM only.
import { ApolloDriver } from '@nestjs/apollo';
import {
  Body,
  Controller,
  Get,
  Module,
  Patch,
  Post,
  Query,
  UseFilters,
  UseGuards,
  ValidationPipe,
} from '@nestjs/common';
import { StandardSchemaValidationPipe, UsePipes } from '@nestjs/common';
import { APP_FILTER, NestFactory } from '@nestjs/core';
import { Args, Field, GraphQLModule, InputType, Mutation, Query as GraphQuery, Resolver } from '@nestjs/graphql';
import { ApiProperty, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { IsInt } from 'class-validator';
import { DataSource } from 'typeorm';
import { configureMessages, enableValidation, Rule, toStandardSchema, validateData } from 'typeorm-rules';
import { de } from 'typeorm-rules/locales';
import * as nest from 'typeorm-rules/nestjs';
import { Phone, User } from './entities';

const { createDto, RulesModule, RulesPipe, RulesValidationPipe, ValidationErrorFilter } = nest;
const dataSource = new DataSource({
  type: 'better-sqlite3',
  database: ':memory:',
  entities: [User, Phone],
  synchronize: true,
});

class FullUser extends createDto(User, { scenario: 'full' }) {}
class EditUser extends createDto(User, { pick: ['email', 'plan'], partial: true }) {}
class NewPhone extends createDto(Phone, { pick: ['number'] }) {}

class Register extends createDto(User, { pick: ['email', 'name'] }) {
  @Rule.required() declare name: string;
  @ApiProperty({ description: 'From the invitation.' }) @Rule.required() @Rule.string({ length: 6 }) code: string;
  @Rule.nested({ type: () => NewPhone }) spare: NewPhone[];
}

class Search extends createDto(User, { pick: ['plan', 'age', 'tags'], partial: true }) {
  @Rule.integer({ min: 1 }) page: number = 1;
}

class Legacy {
  @IsInt() count: number;
}

const signIn = {
  canActivate(host) {
    const request = host.switchToHttp().getRequest();
    request.user = request.headers['x-user'];
    return true;
  },
};

@Controller()
class Users {
  @Post('full') full(@Body() body: FullUser) {
    return dataSource.manager.save(User, body);
  }
  @Post('register') register(@Body() body: Register) {
    return { ...body, isRegister: body instanceof Register };
  }
  @Patch('edit') edit(@Body() body: EditUser) {
    return body;
  }
  @Get('search') search(@Query() query: Search) {
    return query;
  }
  @Post('legacy') legacy(@Body() body: Legacy) {
    return body;
  }
  @Post('piped') piped(@Body(new RulesPipe(Phone)) body: unknown) {
    return body;
  }
  @Post('standard')
  @UsePipes(new StandardSchemaValidationPipe({ exceptionFactory: nest.exceptionFactory }))
  standard(@Body({ schema: toStandardSchema(Phone) }) body: unknown) {
    return body;
  }
  @Post('status') @UseFilters(new ValidationErrorFilter({ status: 400 })) status(@Body() body: NewPhone) {
    return body;
  }
  @Post('format')
  @UseFilters(new ValidationErrorFilter({ status: 409, format: ({ errors }) => ({ failed: errors }) }))
  format(@Body() body: NewPhone) {
    return body;
  }
  /** Answers with the context and the language that a rule gets after a pause. */
  @Get('defaults') @UseGuards(signIn) async defaults(@Query('wait') wait: string) {
    await new Promise((resolve) => setTimeout(resolve, Number(wait)));
    let seen;
    await validateData({ a: 1 }, [['a', (_value, { context, locale }) => void (seen = { context, locale })]]);
    return seen;
  }
}

@InputType()
class UserInput extends createDto(User, { pick: ['email'] }) {
  @Field() declare email: string;
}

@Resolver()
class UsersResolver {
  @GraphQuery(() => Number) users() {
    return dataSource.manager.count(User);
  }
  @Mutation(() => String) async addUser(@Args('user') user: UserInput, @Args('age', { nullable: true }) age?: number) {
    return (await dataSource.manager.save(dataSource.manager.create(User, { ...user, age }))).email;
  }
}

@Module({
  imports: [
    GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true }),
    RulesModule.forRoot({
      context: async (request: any) => request.user,
      locale: (request: any) => request.query.lang,
    }),
  ],
  controllers: [Users],
  providers: [UsersResolver, { provide: APP_FILTER, useClass: ValidationErrorFilter }],
})
class App {}

async function main() {
  configureMessages({ messages: { de } });
  await enableValidation(dataSource).initialize();
  const app = await NestFactory.create(App, { logger: ['error', 'warn'] });
  app.useGlobalPipes(new RulesValidationPipe({ fallback: new ValidationPipe({ whitelist: true }) }));
  const config = new DocumentBuilder().addGlobalResponse(nest.validationResponse).build();
  SwaggerModule.setup('docs', app, SwaggerModule.createDocument(app, config));
  await app.listen(0, '127.0.0.1');
  console.log(`Listening on ${await app.getUrl()}`);
}

void main();

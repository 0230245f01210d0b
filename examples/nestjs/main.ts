import { ValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { RulesValidationPipe, ValidationErrorFilter } from 'typeorm-rules/nestjs';
import { AppModule } from './app.module';
import { serveClient } from './serve-client';

async function main(): Promise<void> {
  const app = await NestFactory.create(AppModule, { logger: ['error', 'warn'] });
  app.useGlobalPipes(new RulesValidationPipe({ fallback: new ValidationPipe({ whitelist: true }) }));
  app.useGlobalFilters(new ValidationErrorFilter());

  const config = new DocumentBuilder()
    .setTitle('Articles')
    .addGlobalParameters({ name: 'X-Tenant', in: 'header', schema: { type: 'string', enum: ['acme', 'globex'] } })
    .build();
  // Without a validator's address, the page asks no other host.
  SwaggerModule.setup('docs', app, SwaggerModule.createDocument(app, config), {
    swaggerOptions: { validatorUrl: null },
  });
  app.use(await serveClient());

  await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
  console.log(`Listening on ${await app.getUrl()} with the form at / and Swagger UI at /docs`);
}

void main();

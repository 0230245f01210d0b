import type {
  CallHandler,
  DynamicModule,
  ExecutionContext,
  FactoryProvider,
  ModuleMetadata,
  NestInterceptor,
} from '@nestjs/common';
import { withValidation } from '../node/with-validation';

/** What the requests of Express and Fastify have in common. */
export interface RequestLike {
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
}

export interface RulesModuleOptions<Request = RequestLike> {
  /** What rules get as their `context`. It is called after the guards, so `request.user` is there, and may be asynchronous. */
  context?: (request: Request, host: ExecutionContext) => unknown;
  /** The language of the messages. Where it gives none, `Accept-Language` decides. */
  locale?: (request: Request, host: ExecutionContext) => string | undefined | Promise<string | undefined>;
}

export interface RulesModuleAsyncOptions<Request = RequestLike> {
  imports?: ModuleMetadata['imports'];
  inject?: FactoryProvider['inject'];
  useFactory: (...services: never[]) => RulesModuleOptions<Request> | Promise<RulesModuleOptions<Request>>;
}

/** The value of `APP_INTERCEPTOR` in @nestjs/core, which is not a peer. */
const APP_INTERCEPTOR = 'APP_INTERCEPTOR';

function requestOf(host: ExecutionContext): RequestLike | undefined {
  if (host.getType() === 'http') return host.switchToHttp().getRequest<RequestLike>();
  // A resolver's third argument is the GraphQL context, where Nest's drivers put the request.
  return host.getType<string>() === 'graphql'
    ? host.getArgByIndex<{ req?: RequestLike } | undefined>(2)?.req
    : undefined;
}

/** An interceptor, because a middleware would run before the guards have found the user. */
function interceptorFor({ context, locale }: RulesModuleOptions<never>): NestInterceptor {
  return {
    async intercept(host: ExecutionContext, next: CallHandler) {
      const request = requestOf(host);
      if (!request) return next.handle();
      // A GraphQL subscription's request has no headers.
      const accepted = (request as Partial<RequestLike>).headers?.['accept-language']?.toString();
      const defaults = {
        locale: (await locale?.(request as never, host)) ?? accepted,
        context: await context?.(request as never, host),
      };
      // Nest binds the pipes and the handler to the asynchronous context in which handle() is called.
      return withValidation(defaults, () => next.handle());
    },
  };
}

/**
 * Gives every validation and write of a request its language and context.
 *
 * @example
 * RulesModule.forRoot({ context: (request: Request) => ({ user: request.user }) });
 */
export class RulesModule {
  static forRoot<Request = RequestLike>(options: RulesModuleOptions<Request> = {}): DynamicModule {
    return RulesModule.forRootAsync({ useFactory: () => options });
  }

  /** The same with options from a factory, which can use injected services. */
  static forRootAsync<Request = RequestLike>(options: RulesModuleAsyncOptions<Request>): DynamicModule {
    const { imports = [], inject = [] } = options;
    const useFactory = async (...services: unknown[]) =>
      interceptorFor(await options.useFactory(...(services as never[])));
    return { module: RulesModule, imports, providers: [{ provide: APP_INTERCEPTOR, inject, useFactory }] };
  }
}

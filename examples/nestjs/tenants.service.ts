import { Injectable, NotFoundException } from '@nestjs/common';
import type { Request } from 'express';

/** What the rules know about a request. */
export interface RequestContext {
  tenant: string;
}

const TENANTS = ['acme', 'globex'];

@Injectable()
export class TenantsService {
  /** A real application takes the tenant from the user who has signed in, and never from a bare header. */
  of(request: Request): string {
    const tenant = request.get('X-Tenant') ?? 'acme';
    if (!TENANTS.includes(tenant)) throw new NotFoundException('There is no such tenant.');
    return tenant;
  }
}

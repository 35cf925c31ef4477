// A microservice made of NestJS alone: `npm run service -- [port]`.

import 'reflect-metadata';
import { Controller, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { EventPattern, MessagePattern, RpcException, Transport } from '@nestjs/microservices';
import { concat, interval, map, range, take, throwError } from 'rxjs';

@Controller()
class Words {
  @MessagePattern('greet')
  greet(name: string) {
    return `Grüß dich, ${name} 👋`;
  }

  @MessagePattern('spell')
  spell(word: string) {
    const letters = [...word];
    return interval(10).pipe(
      take(letters.length),
      map((index) => letters[index]),
    );
  }

  @MessagePattern({ cmd: 'count' })
  count({ to, fail }: { to: number; fail?: string }) {
    return concat(range(1, to), fail ? throwError(() => new RpcException(fail)) : []);
  }

  @EventPattern('visited')
  visited(page: string) {
    console.log(`Visited ${page}`);
  }
}

@Module({ controllers: [Words] })
class Service {}

const options = { host: '127.0.0.1', port: Number(process.argv[2] ?? 3001) };
const service = await NestFactory.createMicroservice(Service, { transport: Transport.TCP, options, logger: ['error'] });
await service.listen();
console.log(`Listening on port ${options.port}`);

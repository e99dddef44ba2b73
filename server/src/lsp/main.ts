import { serveOnStdio } from './server';

serveOnStdio();

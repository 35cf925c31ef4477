import rxwire = require('rxwire');
import node = require('rxwire/node');

export const opened: Promise<rxwire.Connection> = rxwire.open(node.connect({ port: 1 }));

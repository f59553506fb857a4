// An order is one field of a layer, set together with the time at which it was given.
import shipped from "./orders.json";

export interface Order {
  field: string;
  time: string;
  notInForce: string[];
}

export const ORDERS: Record<string, Order | undefined> = shipped;

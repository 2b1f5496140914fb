// deno-fmt-ignore-file
// deno-lint-ignore-file
// @ts-nocheck
/*eslint-disable block-scoped-var, id-length, no-control-regex, no-magic-numbers, no-mixed-operators, no-prototype-builtins, no-redeclare, no-shadow, no-var, sort-vars, default-case, jsdoc/require-param*/
import $protobuf from "protobufjs/minimal.js";

// Common aliases
const $Reader = $protobuf.Reader, $Writer = $protobuf.Writer, $util = $protobuf.util;
const $Object = $util.global.Object;

// Exported root namespace
const $root = $protobuf.roots["default"] || ($protobuf.roots["default"] = {});

export const shop = $root.shop = (() => {

    /**
     * Namespace shop.
     * @exports shop
     * @namespace
     */
    const shop = {};

    /**
     * OrderStatus enum.
     * @name shop.OrderStatus
     * @enum {number}
     * @property {number} ORDER_STATUS_UNSPECIFIED=0 ORDER_STATUS_UNSPECIFIED value
     * @property {number} ORDER_STATUS_SHIPPED=5 ORDER_STATUS_SHIPPED value
     * @property {number} ORDER_STATUS_PAID=2 ORDER_STATUS_PAID value
     * @property {number} ORDER_STATUS_REFUNDED=-2 ORDER_STATUS_REFUNDED value
     */
    shop.OrderStatus = (function() {
        const valuesById = $Object.create(null), values = $Object.create(valuesById);
        values[valuesById[0] = "ORDER_STATUS_UNSPECIFIED"] = 0;
        values[valuesById[5] = "ORDER_STATUS_SHIPPED"] = 5;
        values[valuesById[2] = "ORDER_STATUS_PAID"] = 2;
        values[valuesById[-2] = "ORDER_STATUS_REFUNDED"] = -2;
        return values;
    })();

    /**
     * Job enum.
     * @name shop.Job
     * @enum {number}
     * @property {number} IDLE=0 IDLE value
     * @property {number} STARTED=1 STARTED value
     * @property {number} RUNNING=1 RUNNING value
     * @property {number} BROKEN=-1 BROKEN value
     */
    shop.Job = (function() {
        const valuesById = $Object.create(null), values = $Object.create(valuesById);
        values[valuesById[0] = "IDLE"] = 0;
        values[valuesById[1] = "STARTED"] = 1;
        values["RUNNING"] = 1;
        values[valuesById[-1] = "BROKEN"] = -1;
        return values;
    })();

    return shop;
})();

export {
  $root as default
};

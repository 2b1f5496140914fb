import { Buffer } from "node:buffer";
import { generateKeyPairSync, sign, X509Certificate } from "node:crypto";

/** One DER value: its tag, its length, its content. */
function der(tag: number, ...parts: (Uint8Array | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const size = body.length;
  const length = size < 128
    ? [size]
    : size < 256
    ? [0x81, size]
    : [0x82, size >> 8, size & 255];
  return Buffer.concat([Buffer.from([tag, ...length]), body]);
}

const hex = (digits: string) => Buffer.from(digits, "hex");
const sequence = (...parts: Uint8Array[]) => der(0x30, ...parts);
const oid = (digits: string) => der(0x06, hex(digits));

/** Makes a key and a self-signed certificate for 127.0.0.1, so none is stored. */
export function selfSigned(): { key: string; cert: string } {
  const { privateKey, publicKey } = generateKeyPairSync("ec", {
    namedCurve: "P-256",
  });
  const ecdsaWithSha256 = sequence(oid("2a8648ce3d040302"));
  const name = sequence(der(0x31, sequence(oid("550403"), der(0x0c, "test"))));
  const address = sequence(
    oid("551d11"),
    der(0x04, sequence(der(0x87, hex("7f000001")))),
  );
  const content = sequence(
    der(0xa0, der(0x02, hex("02"))), // Version 3.
    der(0x02, hex("01")), // The serial number.
    ecdsaWithSha256,
    name,
    sequence(der(0x17, "200101000000Z"), der(0x18, "99991231235959Z")),
    name,
    publicKey.export({ type: "spki", format: "der" }),
    der(0xa3, sequence(address)),
  );
  const signature = der(0x03, hex("00"), sign("sha256", content, privateKey));
  return {
    key: String(privateKey.export({ type: "pkcs8", format: "pem" })),
    cert: new X509Certificate(sequence(content, ecdsaWithSha256, signature))
      .toString(),
  };
}

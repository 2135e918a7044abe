import { createRequire } from "node:module";
import { loadSync, type MessageTypeDefinition, type PackageDefinition } from "@grpc/proto-loader";
import type { Type } from "protobufjs";

interface FileDescriptor {
  name: string;
  dependency: string[];
  messageType: MessageDescriptor[];
}

interface MessageDescriptor {
  name: string;
  field: { typeName: string }[];
  nestedType: MessageDescriptor[];
  options?: { mapEntry: boolean };
}

/** The loader makes one file of each package, and this is the only one that ours import. */
const wellKnownTypes = "google_protobuf.proto";

/**
 * Loads `protoFiles` for reflection. The loader's own descriptors list no imports and misname the entries of maps, for
 * either of which Go clients such as grpcurl reject the whole file.
 */
export function loadDescriptors(protoFiles: string[]): PackageDefinition {
  const { FileDescriptorProto } = createRequire(import.meta.url)("protobufjs/ext/descriptor") as {
    FileDescriptorProto: Type;
  };
  // Every message carries the descriptors of all the files, so one is enough.
  const definitions = Object.entries(loadSync(protoFiles, { keepCase: true }));
  const [name, message] = definitions.find(([, definition]) => "fileDescriptorProtos" in definition) as [
    string,
    MessageTypeDefinition<object, object>,
  ];
  const fileDescriptorProtos = message.fileDescriptorProtos.map((bytes) => {
    const file = FileDescriptorProto.decode(bytes) as unknown as FileDescriptor;
    if (file.name !== wellKnownTypes && bytes.includes("google.protobuf.")) file.dependency = [wellKnownTypes];
    file.messageType.forEach(nameMapEntries);
    return Buffer.from(FileDescriptorProto.encode(file).finish());
  });
  return { [name]: { ...message, fileDescriptorProtos } };
}

function nameMapEntries({ field: fields, nestedType }: MessageDescriptor): void {
  for (const entry of nestedType.filter(({ options }) => options?.mapEntry)) {
    for (const field of fields) if (field.typeName === entry.name) field.typeName += "Entry";
    entry.name += "Entry";
  }
}

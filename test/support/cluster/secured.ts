import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { AclOperationTypes, AclPermissionTypes, AclResourceTypes, ResourcePatternTypes, type AclEntry } from "kafkajs";
import { jarsFolder } from "../../../lib/local/jars";
import { packagePath } from "../../../lib/package-path";

/** Refuses what MSK Serverless does on topics named `managed.…`, and any topic named `banned.…`. */
const POLICY = `
import java.util.*;
import org.apache.kafka.common.errors.PolicyViolationException;
public class Policy implements org.apache.kafka.server.policy.CreateTopicPolicy {
  public void validate(RequestMetadata request) {
    if (request.topic().startsWith("banned.")) throw new PolicyViolationException("Ask the platform team.");
    for (String name : request.configs().keySet())
      if (request.topic().startsWith("managed.") && name.matches("segment.*|min.insync.replicas"))
        throw new PolicyViolationException("Can't alter topic configuration " + name + ".");
  }
  public void configure(Map<String, ?> settings) {}
  public void close() {}
}`;

/** Compiles the class `Policy` into `folder`. The compiler's module is there even where `javac` is not. */
export function compilePolicy(folder: string) {
  writeFileSync(join(folder, "Policy.java"), POLICY);
  const jars = join(jarsFolder(), "kafka");
  const clients = readdirSync(jars).find((name) => name.startsWith("kafka-clients"))!;
  const compiler = ["-XX:TieredStopAtLevel=1", "-m", "jdk.compiler/com.sun.tools.javac.Main"];
  execFileSync("java", [...compiler, "-cp", join(jars, clients), "Policy.java"], { cwd: folder });
}

/** An unsigned JSON Web Token, which the broker's validator for development checks for its subject, times and scope. */
export function unsignedToken(scope: string, lifetimeSeconds: number, sub = "reader") {
  const now = Date.now() / 1000;
  const parts = [{ alg: "none" }, { sub, scope, iat: now, exp: now + lifetimeSeconds }];
  return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".")}.`;
}

/** Writes a module that stands in for AWS's signer and asks for no credentials. Gives the value for NODE_PATH. */
export function writeSignerStandIn(folder: string, region: string, token: string) {
  const modules = join(folder, "modules");
  mkdirSync(modules, { recursive: true });
  const source = `exports.generateAuthToken = async ({ region }) => ({ token: region === "${region}" ? "${token}" : "" });`;
  writeFileSync(join(modules, "aws-msk-iam-sasl-signer-js.js"), source);
  return modules;
}

/** The ACLs of the manual's table, from the rows whose first cell starts with `neededFor`. */
export function documentedAcls(neededFor: string, user: string, prefix: string): AclEntry[] {
  const section = readFileSync(packagePath("docs/deployment.md"), "utf8").split("### Rights")[1].split("\n#")[0];
  const rows = section.split("\n").filter((line) => line.startsWith(`| ${neededFor}`));
  const constant = (name: string) => name.replace(/(?<=[a-z])[A-Z]/g, "_$&").toUpperCase();
  return rows.flatMap((row) => {
    const [, , resource, operations] = row.split("|").map((cell) => cell.trim());
    return operations.split(", ").map((operation) => ({
      resourceType: AclResourceTypes[constant(resource) as "TOPIC"],
      resourceName: prefix,
      resourcePatternType: ResourcePatternTypes.PREFIXED,
      principal: `User:${user}`,
      host: "*",
      operation: AclOperationTypes[constant(operation) as "READ"],
      permissionType: AclPermissionTypes.ALLOW,
    }));
  });
}

// A process of its own beside each throw-away stack. Its input closes when the stack's owner ends, however it ends.
import { discardStack } from "./throw-away";

process.stdin.resume().once("close", () => void discardStack(process.argv[2]));

// Puts the exported rules inside page.html. A browser lets no page import a module from the disk.
import { readFileSync, writeFileSync } from "node:fs";

const rules = readFileSync("weld.mjs", "utf8");
writeFileSync("check-weld.html", readFileSync("page.html", "utf8").replace(/^import .*$/m, () => rules));

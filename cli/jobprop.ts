// jobprop for Windows. Elsewhere it is a shell script.
import { publish } from '../jobtypes/worker/work.ts';

const [name, value, extra] = process.argv.slice(2);
if (name && value !== undefined && extra === undefined) publish(name, value);
else {
  console.error('Usage: jobprop NAME VALUE. Put quotes round a value that has blanks.');
  process.exitCode = 2;
}

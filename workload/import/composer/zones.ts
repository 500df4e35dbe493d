// The three-letter names of old releases. They stood for places, so EST keeps daylight saving time.
const OLD_NAMES = new Map(
  `ACT Australia/Darwin,AET Australia/Sydney,AGT America/Argentina/Buenos_Aires,ART Africa/Cairo,AST America/Anchorage,
  BET America/Sao_Paulo,BST Asia/Dhaka,CAT Africa/Harare,CNT America/St_Johns,CST America/Chicago,CTT Asia/Shanghai,
  EAT Africa/Addis_Ababa,ECT Europe/Paris,EST America/New_York,HST Pacific/Honolulu,IET America/Indiana/Indianapolis,
  IST Asia/Kolkata,JST Asia/Tokyo,MIT Pacific/Apia,MST America/Denver,NET Asia/Yerevan,NST Pacific/Auckland,
  PLT Asia/Karachi,PNT America/Phoenix,PRT America/Puerto_Rico,PST America/Los_Angeles,SST Pacific/Guadalcanal,
  VST Asia/Ho_Chi_Minh`
    .split(',')
    .map((pair) => pair.trim().split(' ') as [string, string]),
);

/** An IANA name. Another reading of an old name is possible, so the one taken is told. */
export function zoneFor(written: string, warn: (message: string) => void): string {
  const zone = OLD_NAMES.get(written.toUpperCase());
  if (zone !== undefined)
    warn(`the time zone ${written.toUpperCase()} is read as ${zone}; write another if that is wrong`);
  return zone ?? written;
}

// Times and spans of time, for people.

/** The start of the year 10000. Terms can name times that `Date` cannot hold. */
const FAR_FUTURE = 253_402_300_800n;

const WITH_ZONE: Intl.DateTimeFormatOptions = {
  year: "numeric",
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "2-digit",
  timeZoneName: "short",
};

export function formatTime(seconds: bigint): string {
  if (seconds >= FAR_FUTURE) return "after the year 9999";
  return new Date(Number(seconds) * 1000).toLocaleString(undefined, WITH_ZONE);
}

/** The two largest units, as in "3 h 05 min". */
export function formatSpan(seconds: bigint): string {
  const padded = (value: bigint): string => value.toString().padStart(2, "0");
  const [minutes, hours, days] = [seconds / 60n, seconds / 3600n, seconds / 86_400n];
  if (days > 0n) return `${days} d ${padded(hours % 24n)} h`;
  if (hours > 0n) return `${hours} h ${padded(minutes % 60n)} min`;
  return seconds > 0n ? `${minutes} min ${padded(seconds % 60n)} s` : "0 s";
}

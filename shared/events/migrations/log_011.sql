-- A turn that ends further ahead than a turn lasts was taken before the clock stepped back, and has lapsed too.
create or replace function take_relay_turn(most int, out waiting boolean, out after bigint)
language plpgsql set search_path from current as $$
begin
  if (select numbered - published < most from log) then perform number_events(most); end if;
  update log set relay_busy_until = clock_timestamp() + interval '1.5 seconds'
  where published < numbered
    and relay_busy_until not between clock_timestamp() and clock_timestamp() + interval '2 seconds'
  returning published into after;
  select published < numbered into waiting from log;
end $$;

-- An event travels in one NATS message, which holds 1 MiB. A write whose event is too large fails as a whole.
alter table outbox add constraint event_fits_a_message check (octet_length(data) <= 800000) not valid;

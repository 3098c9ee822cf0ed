-- How many real trips one counted trip stands for: the setting volumes.scale_factor.
create or replace macro scale_factor() as ${factor}

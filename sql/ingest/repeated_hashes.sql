-- One row for each trip that a member of an archive repeats from some earlier members.
select hash
from repeated_rows
where member = $member and list_contains($earlier, first_member)
order by hash

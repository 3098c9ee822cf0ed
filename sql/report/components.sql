-- One row for each component of the default transform.
select
    dimension,
    eigenvalue_re,
    eigenvalue_im
from components
where method = 'aim'
order by component_id

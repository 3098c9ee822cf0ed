"""From trip ends to hourly counts: snapping, shortest-path trees and the walk along them."""

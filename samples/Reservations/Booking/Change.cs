using System.Collections.Immutable;

namespace Reservations;

/// <summary>What one transaction did to the hall. Applied in order, the changes give the hall again.</summary>
internal abstract record Change(string Id, ImmutableArray<int> Seats)
{
    public sealed record Booking(Reservation Reservation) : Change(Reservation.Id, Reservation.Seats);

    /// <summary>The id is retired for good, and the seats that it held, if any, are free.</summary>
    public sealed record Cancellation(string Id, ImmutableArray<int> Seats) : Change(Id, Seats);
}

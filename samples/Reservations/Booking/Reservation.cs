using System.Collections.Immutable;

namespace Reservations;

/// <summary>Seats sold together. It is immutable, as whatever a transactional variable holds should be.</summary>
internal sealed record Reservation(string Id, string Customer, ImmutableArray<int> Seats);

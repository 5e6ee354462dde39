using System.Runtime.InteropServices;

namespace Stm.Bench;

/// <summary>A row of the cars, flights or rooms.</summary>
internal readonly record struct Stock(int Total, int Used, int Price);

/// <summary>One of a customer's bookings, and the earlier ones.</summary>
internal sealed record Booking(int Kind, int Id, Booking? Next);

/// <summary>The tables of the vacation workload. Each of the three tasks is atomic.</summary>
internal abstract class Agency
{
    public const int Kinds = 3, Rows = 16_384;

    protected const int Looks = 4;

    /// <summary>Books the dearest free row of each kind among those that <paramref name="roll"/> picks. Returns how many.</summary>
    public abstract int Book(int customer, ulong roll);

    /// <summary>Restocks or withdraws each row that <paramref name="roll"/> picks. Returns 0, the change in bookings.</summary>
    public abstract int Edit(ulong roll);

    /// <summary>Removes the customer and frees their bookings. Returns how many.</summary>
    public abstract int Drop(int customer);

    public abstract IEnumerable<Booking?> Customers();

    public abstract IEnumerable<(int Kind, int Id, Stock Stock)> Stocks();

    protected static Stock Initial(int id) => new(Total: 5 + (id % 5 * 5), Used: 0, Price: 50 + (id * 37 % 450));

    protected static (int Kind, int Id) Pick(ref ulong roll)
    {
        roll = Dice.Next(roll);
        return (Dice.Below(roll, Kinds), Dice.Below(roll << 8, Rows));
    }

    /// <summary>Five more at a new price; or the free ones withdrawn, and the row too if nobody has booked it.</summary>
    protected static Stock? Edited(Stock stock, ulong roll) =>
        Dice.Below(roll << 24, 2) == 0 ? stock with { Total = stock.Total + 5, Price = 50 + Dice.Below(roll << 25, 450) }
        : stock.Used > 0 ? stock with { Total = stock.Used }
        : null;
}

internal sealed class LockedAgency : Agency
{
    private readonly Lock _lock = new();
    private readonly Dictionary<int, Stock>[] _tables = Arrays.Of(Kinds, () => Enumerable.Range(0, Rows).ToDictionary(id => id, Initial));
    private readonly Dictionary<int, Booking?> _customers = Enumerable.Range(0, Rows).ToDictionary(id => id, _ => (Booking?)null);

    public override int Book(int customer, ulong roll)
    {
        Span<(int Id, int Price)> dearest = [default, default, default];
        lock (_lock)
        {
            for (var look = 0; look < Looks; look++)
            {
                var (kind, id) = Pick(ref roll);
                if (_tables[kind].TryGetValue(id, out var stock) && stock.Used < stock.Total && stock.Price > dearest[kind].Price)
                {
                    dearest[kind] = (id, stock.Price);
                }
            }

            var made = 0;
            ref var bookings = ref CollectionsMarshal.GetValueRefOrAddDefault(_customers, customer, out _);
            for (var kind = 0; kind < Kinds; kind++)
            {
                if (dearest[kind] is (var id, Price: > 0))
                {
                    Use(kind, id, 1);
                    bookings = new(kind, id, bookings);
                    made++;
                }
            }

            return made;
        }
    }

    public override int Edit(ulong roll)
    {
        lock (_lock)
        {
            for (var look = 0; look < Looks; look++)
            {
                var (kind, id) = Pick(ref roll);
                if (Edited(_tables[kind].GetValueOrDefault(id), roll) is { } stock)
                {
                    _tables[kind][id] = stock;
                }
                else
                {
                    _tables[kind].Remove(id);
                }
            }

            return 0;
        }
    }

    public override int Drop(int customer)
    {
        lock (_lock)
        {
            var freed = 0;
            for (_customers.Remove(customer, out var booking); booking is not null; booking = booking.Next, freed++)
            {
                Use(booking.Kind, booking.Id, -1);
            }

            return freed;
        }
    }

    public override IEnumerable<Booking?> Customers() => _customers.Values;

    public override IEnumerable<(int Kind, int Id, Stock Stock)> Stocks() =>
        _tables.SelectMany((table, kind) => table.Select(row => (kind, row.Key, row.Value)));

    private void Use(int kind, int id, int change)
    {
        ref var stock = ref CollectionsMarshal.GetValueRefOrNullRef(_tables[kind], id);
        stock = stock with { Used = stock.Used + change };
    }
}

internal sealed class StmAgency : Agency
{
    private readonly TMap<int, Stock>[] _tables = Arrays.Of(Kinds, () => Filled(Initial));
    private readonly TMap<int, Booking?> _customers = Filled(_ => (Booking?)null);

    public override int Book(int customer, ulong roll) =>
        Atomic.Run((Agency: this, customer, roll), static (tx, task) => task.Agency.Book(tx, task.customer, task.roll));

    public override int Edit(ulong roll) => Atomic.Run((Agency: this, roll), static (tx, task) => task.Agency.Edit(tx, task.roll));

    public override int Drop(int customer) => Atomic.Run((Agency: this, customer), static (tx, task) => task.Agency.Drop(tx, task.customer));

    public override IEnumerable<Booking?> Customers() => Atomic.Read(_customers.ToArray).Select(row => row.Value);

    public override IEnumerable<(int Kind, int Id, Stock Stock)> Stocks() =>
        _tables.SelectMany((table, kind) => Atomic.Read(table.ToArray).Select(row => (kind, row.Key, row.Value)));

    private static TMap<int, T> Filled<T>(Func<int, T> row)
    {
        var table = new TMap<int, T>();
        foreach (var id in Enumerable.Range(0, Rows))
        {
            Atomic.Run(tx => table.Set(tx, id, row(id)));
        }

        return table;
    }

    private int Book(Tx tx, int customer, ulong roll)
    {
        Span<(int Id, Stock Stock)> dearest = [default, default, default];
        for (var look = 0; look < Looks; look++)
        {
            var (kind, id) = Pick(ref roll);
            if (_tables[kind].TryGetValue(tx, id, out var stock) && stock.Used < stock.Total && stock.Price > dearest[kind].Stock.Price)
            {
                dearest[kind] = (id, stock);
            }
        }

        var made = 0;
        _customers.TryGetValue(tx, customer, out var bookings);
        for (var kind = 0; kind < Kinds; kind++)
        {
            if (dearest[kind] is (var id, { Price: > 0 } stock))
            {
                _tables[kind].Set(tx, id, stock with { Used = stock.Used + 1 });
                bookings = new(kind, id, bookings);
                made++;
            }
        }

        _customers.Set(tx, customer, bookings);
        return made;
    }

    private int Edit(Tx tx, ulong roll)
    {
        for (var look = 0; look < Looks; look++)
        {
            var (kind, id) = Pick(ref roll);
            _tables[kind].TryGetValue(tx, id, out var before);
            if (Edited(before, roll) is { } stock)
            {
                _tables[kind].Set(tx, id, stock);
            }
            else
            {
                _tables[kind].Remove(tx, id);
            }
        }

        return 0;
    }

    private int Drop(Tx tx, int customer)
    {
        var freed = 0;
        for (_customers.TryGetValue(tx, customer, out var booking); booking is not null; booking = booking.Next, freed++)
        {
            _tables[booking.Kind].TryGetValue(tx, booking.Id, out var stock);
            _tables[booking.Kind].Set(tx, booking.Id, stock with { Used = stock.Used - 1 });
        }

        _customers.Remove(tx, customer);
        return freed;
    }
}

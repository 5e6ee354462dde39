namespace Stm.Bench;

/// <summary>A <c>TVar&lt;long&gt;</c> for each account, in the <c>(state, static lambda)</c> form.</summary>
internal class StmBank : AuditedBank
{
    public TVar<long>[] Variables { get; } = Open(() => new TVar<long>(Opening));

    public static long Sum(Tx tx, TVar<long>[] variables)
    {
        long total = 0;
        foreach (var variable in variables)
        {
            total += variable.Read(tx);
        }

        return total;
    }

    public override void Transfer(int from, int to) =>
        Atomic.Run((From: Variables[from], To: Variables[to]), static (tx, accounts) => Move(tx, accounts.From, accounts.To));

    public override long Total() => Atomic.Run(Variables, static (tx, variables) => Sum(tx, variables));

    public override long Balance(int account) => Variables[account].Value;

    protected static void Move(Tx tx, TVar<long> from, TVar<long> to)
    {
        from.Write(tx, from.Read(tx) - 1);
        to.Write(tx, to.Read(tx) + 1);
    }
}

internal sealed class ReadingBank : StmBank
{
    public override long Total() => Atomic.Read(Variables, static (tx, variables) => Sum(tx, variables));
}

internal sealed class ClosureBank : StmBank
{
    public override void Transfer(int from, int to) => Atomic.Run(tx => Move(tx, Variables[from], Variables[to]));
}

internal sealed class AsyncBank : StmBank
{
    public override void Transfer(int from, int to)
    {
        var transfer = Atomic.RunAsync(tx => Move(tx, Variables[from], Variables[to]));
        if (!transfer.IsCompletedSuccessfully)
        {
            transfer.AsTask().GetAwaiter().GetResult();
        }
    }
}

/// <summary>The closure form in a program with many transactions, where the JIT cannot fit the engine to one body.</summary>
internal sealed class BusyProgramBank : StmBank
{
    public BusyProgramBank()
    {
        var text = new TVar<string>("");
        var price = new TVar<decimal>(0);
        var many = Variables[..20];
        Action<Tx>[] others =
        [
            tx => text.Write(tx, "written"),
            tx => price.Write(tx, price.Read(tx) + 1),
            tx => Sum(tx, many),
            tx => Move(tx, many[0], many[0]),
            tx => tx.OrElse(tx => tx.RetryOnReturn(), tx => text.Read(tx)),
            tx => many[1].Swap(tx, many[1].Read(tx)),
        ];

        for (var end = Environment.TickCount64 + 400; Environment.TickCount64 < end;)
        {
            Array.ForEach(others, body => Atomic.Run(body));
        }
    }

    public override void Transfer(int from, int to) => Atomic.Run(tx => Move(tx, Variables[from], Variables[to]));
}

/// <summary>Each account is an immutable object, replaced on every change.</summary>
internal sealed class ReferenceBank : Bank
{
    private readonly TVar<Account>[] _accounts = Open(() => new TVar<Account>(new(Opening)));

    public override void Transfer(int from, int to) => Atomic.Run((From: _accounts[from], To: _accounts[to]), static (tx, accounts) =>
    {
        accounts.From.Write(tx, new(accounts.From.Read(tx).Balance - 1));
        accounts.To.Write(tx, new(accounts.To.Read(tx).Balance + 1));
    });

    public override long Balance(int account) => _accounts[account].Value.Balance;

    private sealed record Account(long Balance);
}

/// <summary>Each account is a struct of 32 bytes that holds a reference.</summary>
internal sealed class WideBank : Bank
{
    private readonly TVar<Account>[] _accounts = Open(() => new TVar<Account>(new("owner", Opening, 0, 0)));

    public override void Transfer(int from, int to) => Atomic.Run((From: _accounts[from], To: _accounts[to]), static (tx, accounts) =>
    {
        var source = accounts.From.Read(tx);
        accounts.From.Write(tx, source with { Balance = source.Balance - 1, Debits = source.Debits + 1 });
        var target = accounts.To.Read(tx);
        accounts.To.Write(tx, target with { Balance = target.Balance + 1, Credits = target.Credits + 1 });
    });

    public override long Balance(int account) => _accounts[account].Value.Balance;

    private readonly record struct Account(string Owner, long Balance, long Debits, long Credits);
}

internal sealed class SnapBank(SnapContext context) : Bank
{
    private readonly SnapVar<long>[] _accounts = Open(() => new SnapVar<long>(context, Opening));

    public override void Transfer(int from, int to) => Atomic.Run((From: _accounts[from], To: _accounts[to]), static (tx, accounts) =>
    {
        accounts.From.Write(tx, accounts.From.Read(tx) - 1);
        accounts.To.Write(tx, accounts.To.Read(tx) + 1);
    });

    public override long Balance(int account) => _accounts[account].Read();

    public long SnapshotBalance(int account) => _accounts[account].ReadSnapshot();
}

using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using Stm;
using Stm.Effects;
using Stm.Exceptions;
using Counter = Stm.Effects.StateT<int, Stm.Effects.IO>;
using Search = Stm.Effects.ListT<Stm.Effects.IO>;

var queue = new TQueue<int>();
var received = new TVar<int>(0);
var released = false;

var worker = Fiber.Fork(() => Cleanup.FinallyAsync(
    async () =>
    {
        while (true)
        {
            await Atomic.RunAsync(tx => received.Write(tx, queue.Dequeue(tx)));
        }
    },
    () => Task.FromResult(released = true)));

Atomic.Run(tx => queue.Enqueue(tx, 42));
await Atomic.RunAsync(tx => tx.Check(received.Read(tx) != 0));
await worker.CancelAsync();

var increment =
    from count in Counter.Get
    from _ in Counter.Put(count + 1)
    select count;
var (_, state) = await increment.Catch((IOException _) => Counter.Pure(0)).RunState(received.Value).RunAsync();

// A reference type as the result makes the compiler share generic code, which takes other paths than int does.
int[] digits = [1, 2];
var paths = await digits.ForM(digit => Search.Choose(digit, -digit)).RunList().RunAsync();

var account = JsonSerializer.Deserialize("""{"Balance":5,"Limits":{"day":9}}""", AppJson.Default.Account)!;
try
{
    Atomic.Run(tx => account.Balance -= 2);
    Atomic.Run(tx => account.Balance -= 4);
}
catch (InvariantViolatedException)
{
    Atomic.Run(tx => account.Note = "refused");
}

Console.Write($"{JsonSerializer.Serialize(account, AppJson.Default.Account)} ");
Console.WriteLine($"native: {!RuntimeFeature.IsDynamicCodeSupported}, received: {received.Value}, released: {released}, state: {state}, paths: {paths.Count}");

[Transactional]
partial class Account
{
    public partial long Balance { get; set; }

    public partial string Note { get; set; } = "new";

    public TMap<string, int> Limits { get; init; } = new();

    [Invariant]
    private bool IsSolvent => Balance >= 0;
}

[JsonSerializable(typeof(Account))]
partial class AppJson : JsonSerializerContext;

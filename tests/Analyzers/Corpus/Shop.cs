// The classes that both halves of the corpus use.
global using System.Collections.Immutable;
global using System.Diagnostics;
global using System.Text;
global using System.Threading.Channels;
global using Stm;
global using Stm.Exceptions;

public static class Program
{
    public static void Main() { }
}

[Transactional]
public partial class Account : IAccount
{
    public partial long Balance { get; set; }
    public partial ImmutableList<string> History { get; set; } = [];
    public partial Customer? Owner { get; set; }
    [Invariant] private bool IsSolvent => Balance >= 0;
    public void Deposit(long amount) => Balance += amount;
    public void Withdraw(long amount) => Atomic.RunOrJoin(tx => { tx.Check(Balance >= amount); Balance -= amount; });
}

public interface IAccount
{
    long Balance { get; set; }
}

public class Customer
{
    public string Name { get; set; } = "";
    public List<string> Notes { get; } = [];
    public void Note(string text) => Notes.Add(text);
}

public record Order(Guid Id, int Quantity, DateTime Placed);

public record Lease(DateTime Until)
{
    public bool IsOver => DateTime.UtcNow > Until;
}

public class Shop
{
    protected readonly Account Alice = new(), Bob = new();
    protected readonly TVar<int> Stock = new(10);
    protected readonly TVar<bool> Open = new(true);
    protected readonly TMap<string, int> Prices = new();
    protected readonly TQueue<Order> Orders = new();
    protected readonly TSemaphore Tills = new(2);
    protected readonly HttpClient Http = new();
    protected static readonly TimeSpan Second = TimeSpan.FromSeconds(1);
}

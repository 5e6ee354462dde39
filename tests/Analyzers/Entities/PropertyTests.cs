using System.Runtime.Serialization;
using System.Text.Json;

namespace Stm.Analyzers.Tests;

public class PropertyTests
{
    [Fact]
    public async Task Transfers_OnManyThreads_KeepTheTotal()
    {
        Account[] accounts = [new() { Balance = 10_000 }, new() { Balance = 10_000 }, new() { Balance = 10_000 }];

        await Task.WhenAll(Enumerable.Range(0, 3).Select(from => Patience.OnThread(() =>
        {
            for (var i = 0; i < 2_000; i++)
            {
                Atomic.Run(tx =>
                {
                    accounts[from].Deposit(-from);
                    accounts[(from + 1) % 3].Deposit(from);
                });
                Assert.Equal(30_000, Atomic.Read(tx => accounts.Sum(account => account.Balance)));
            }
        })));

        Assert.Equal([14_000, 8_000, 8_000], accounts.Select(account => account.Balance));
    }

    [Fact]
    public void Set_Outside_WorksUntilTheFirstRead()
    {
        var account = new Account { Balance = 1 };
        account.Balance = 2;

        var error = Assert.Throws<InvalidOperationException>(() => account.Deposit(1));

        Assert.Contains("Account.Balance", error.Message);
        Assert.Equal(2, account.Balance);
    }

    [Fact]
    public void Set_OutsideAfterATransactionReadIt_Throws()
    {
        var account = new Account();
        Atomic.Run(tx => account.Balance);

        Assert.Throws<InvalidOperationException>(() => account.Balance = 1);
    }

    [Fact]
    public void FirstSet_InADiscardedTransaction_IsUndone()
    {
        var savings = new Savings();

        Assert.False(Atomic.TryRun(tx =>
        {
            savings.Limit = 5;
            tx.Retry();
        }));

        Assert.Equal(100, savings.Limit);
    }

    [Fact]
    public async Task Wait_OnAProperty_EndsWhenItIsSet()
    {
        var box = new Box<string>();
        var wait = Atomic.RunAsync(tx => box.Content ?? tx.Retry<string>());

        Atomic.Run(tx => box.Content = "here");

        Assert.Equal("here", await wait.Bounded());
    }

    [Fact]
    public void StaticProperty_ReadByAStaticInitializer_Works()
    {
        Atomic.Run(tx => Settings.Level = 3);

        Assert.Equal((0, 3), (Settings.First, Settings.Level));
    }

    [Fact]
    public void FirstUse_ByTwoThreads_GivesBothOneVariable()
    {
        TVar<int>? variable = null;

        Assert.Same(TransactionalSupport.Create(ref variable, "A.B", 1), TransactionalSupport.Create(ref variable, "A.B", 2));
    }

    [Fact]
    public void Transfer_WithInvariants_AllocatesNothing()
    {
        var pair = (From: new Account { Balance = 1_000 }, To: new Account());
        long Transfer()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            Atomic.Run(pair, static (tx, pair) =>
            {
                pair.From.Deposit(-1);
                pair.To.Deposit(1);
            });
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, Enumerable.Range(0, 10).Min(_ => Transfer()));
    }

    [Theory]
    [InlineData("""{"Id":1,"Name":"Ada"}""")]
    [InlineData("""{"Id":1,"Name":"Ada","mail":"a@b","Tags":["x"],"Visits":3,"Referrer":{"Id":2,"Name":"Bob"}}""")]
    [InlineData("""{"Name":"Ada","mail":"first","mail":null}""")]
    public void Json_BothWays_IsThatOfThePlainClass(string json)
    {
        static string RoundTrip<T>(string json, JsonSerializerOptions options) => JsonSerializer.Serialize(JsonSerializer.Deserialize<T>(json, options), options);

        JsonSerializerOptions[] ways = [JsonSerializerOptions.Default, CustomerJson.Default.Options, new() { IncludeFields = true }];

        Assert.All(ways, options => Assert.Equal(RoundTrip<PlainCustomer>(json, options), RoundTrip<Customer>(json, options)));
        Assert.All(ways, options => Assert.Throws<JsonException>(() => RoundTrip<Customer>("{}", options)));
    }

    [Fact]
    public void Deserializer_ThatRunsNoConstructor_Works()
    {
        var serializer = new DataContractSerializer(typeof(Customer));
        using var stream = new MemoryStream();
        serializer.WriteObject(stream, new Customer(1) { Name = "Ada" });
        stream.Position = 0;

        Assert.Equal("Ada", ((Customer)serializer.ReadObject(stream)!).Name);
    }
}

using Reservations;

return await ServeCommand.InvokeAsync(args, Console.Error);
